"""What each kind of workbook holds besides its values, and the workbooks that are markup."""
